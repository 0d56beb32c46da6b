/** The order of `QuirkyAsset.Quirk`. */
export const QUIRK = { none: 0, returnsNothing: 1, returnsFalse: 2, keepsFee: 3, chargesOnTop: 4, reverts: 5 };
