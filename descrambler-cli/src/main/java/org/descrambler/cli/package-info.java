/**
 * The descramble command: flags in, calls to the public API, text and an exit code out. Its flags
 * are the contract; its classes are not API.
 */
@NullMarked
package org.descrambler.cli;

import org.jspecify.annotations.NullMarked;
