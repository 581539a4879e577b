package org.descrambler.spi;

import java.io.EOFException;
import java.nio.BufferUnderflowException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;

/** Bad input or an impossible request. The message names the thing, the cause and the remedy. */
public final class InputException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public InputException(String message) {
    super(message);
  }

  public InputException(String message, Throwable cause) {
    super(message, cause);
  }

  /** The first line of the innermost cause's message, fit to quote inside a sentence. */
  public static String reason(Throwable failure) {
    Throwable root = failure;
    for (int depth = 0; depth < 20 && root.getCause() != null; depth++) root = root.getCause();
    if (root instanceof AccessDeniedException) return "permission denied";
    if (root instanceof NoSuchFileException) return "no such file";
    if (root instanceof EOFException || root instanceof BufferUnderflowException)
      return "it ends too early";
    String message = root.getMessage();
    String line = message == null ? "" : message.strip().lines().findFirst().orElse("");
    if (line.isEmpty()) return "unexpected content";
    return line.length() > 300 ? line.substring(0, 300) + "..." : line.replaceAll("\\.$", "");
  }
}
