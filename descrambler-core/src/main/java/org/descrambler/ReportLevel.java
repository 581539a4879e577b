package org.descrambler;

/** How much saving writes beside the model, result.json, and each tap's P and weights. */
public enum ReportLevel {
  /** The page, and every figure and array as a file. */
  FULL,
  /** The page, and one picture for each tap. */
  PAGE,
  NONE
}
