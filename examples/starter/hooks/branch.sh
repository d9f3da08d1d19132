#!/bin/sh
echo "The current branch is $(git branch --show-current)."
