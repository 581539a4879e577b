/**
 * How far several models of one task agree. It runs their functions on the same rows, finds any odd
 * one out, and fits one equation to the others. Not API.
 */
@NullMarked
package org.descrambler.internal.ensemble;

import org.jspecify.annotations.NullMarked;
