package org.descrambler;

import java.util.List;

/**
 * Two columns whose effects do not just add.
 *
 * @param share that of the output's variance which they have only together
 * @param curves the output against the first, with a curve for each category or band of the second
 */
public record Interaction(List<String> inputs, double share, Dependence curves) {}
