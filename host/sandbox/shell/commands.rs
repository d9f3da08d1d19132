//! The commands that a script may use.
//!
//! bashkit has more. Left out are stand-ins without effect (`curl`, `sudo`), those that would
//! misreport the machine (`uname`, `df`), those whose output must be unpredictable (`openssl`,
//! `uuidgen`), and those that only share a name with the real program (`make`, `rg`, `yq`).

const BUILTINS: &str = ". : [ alias break caller cd compgen continue dirs echo eval exit export \
    false hash jobs local mapfile popd printf pushd pwd read readarray readonly return set shift \
    shopt source test trap true type unalias unset wait";

const PROGRAMS: &str = "[ awk base32 base64 basename bash bc cat chmod cksum cmp column comm cp cut \
    date diff dirname echo egrep env envsubst expand expr false fgrep find fmt fold grep gunzip \
    gzip head hexdump install join jq ln ls md5sum mkdir mktemp mv nl od paste printenv printf pwd \
    readlink realpath rev rm rmdir sed seq sh sha1sum sha256sum sha512sum shasum sleep sort split \
    tac tail tee test timeout touch tr true truncate tsort unexpand uniq unlink wc which xargs xxd \
    yes";

pub fn all() -> impl Iterator<Item = &'static str> {
    BUILTINS.split(' ').chain(programs())
}

/// The commands that also have a file in `/bin` and `/usr/bin`.
pub fn programs() -> impl Iterator<Item = &'static str> {
    PROGRAMS.split(' ')
}
