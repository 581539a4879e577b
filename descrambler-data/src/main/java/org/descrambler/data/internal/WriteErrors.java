package org.descrambler.data.internal;

import java.io.FileNotFoundException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystemException;
import org.descrambler.spi.InputException;

/** What to do about a folder that cannot be written. */
public final class WriteErrors {
  private WriteErrors() {}

  /** The start of a sentence. A full disk shows while writing, and the rest on opening a file. */
  public static String remedy(Exception failure) {
    Throwable cause = failure instanceof UncheckedIOException ? failure.getCause() : failure;
    boolean refused =
        cause instanceof FileSystemException || cause instanceof FileNotFoundException;
    return refused && !InputException.reason(failure).matches("(?i).*(space|quota).*")
        ? "Make it a folder that you may write to"
        : "Free some space";
  }
}
