// Seeded by Packbox. This file is yours to change.
export default {
  endOfLine: "lf",
  trailingComma: "all",
};
