package org.descrambler.spi;

import java.io.EOFException;
import java.nio.BufferUnderflowException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Bad input or an impossible request. The message names the thing, the cause and the remedy. Where
 * the remedy is a flag, a {@link Spelling} among the arguments gives {@link #getMessage()} the
 * method in its place.
 */
public final class InputException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String withFlags;
  private final @Nullable String samplesProblem;

  public InputException(String message) {
    this(new Spelling(message, message), null, null);
  }

  public InputException(String message, Throwable cause) {
    this(new Spelling(message, message), cause, null);
  }

  /** Fills a format string. A last argument that is a throwable becomes the cause. */
  public InputException(String template, Object first, Object... more) {
    this(
        Spelling.of(template, Stream.concat(Stream.of(first), Stream.of(more)).toArray()),
        more.length > 0 && more[more.length - 1] instanceof Throwable cause ? cause : null,
        null);
  }

  private InputException(
      Spelling message, @Nullable Throwable cause, @Nullable String samplesProblem) {
    super(message.java());
    if (cause != null) initCause(cause);
    withFlags = message.commandLine();
    this.samplesProblem = samplesProblem;
  }

  /** A failure that other samples may cure. The problem is a clause, and the remedy a sentence. */
  public static InputException ofSamples(String problem, String remedy, @Nullable Throwable cause) {
    String message =
        Character.toUpperCase(problem.charAt(0)) + problem.substring(1) + ". " + remedy;
    return new InputException(new Spelling(message, message), cause, problem);
  }

  /** The message for the command line. */
  public String withFlags() {
    return withFlags;
  }

  /** The message both ways, to quote in another. */
  public Spelling spelling() {
    return new Spelling(withFlags, String.valueOf(getMessage()));
  }

  /** The problem, if this was made by {@link #ofSamples}. */
  public Optional<String> samplesProblem() {
    return Optional.ofNullable(samplesProblem);
  }

  /** The first line of the innermost cause's message, fit to quote inside a sentence. */
  public static String reason(Throwable failure) {
    Throwable root = failure;
    for (int depth = 0; depth < 20 && root.getCause() != null; depth++) root = root.getCause();
    if (root instanceof AccessDeniedException) return "permission denied";
    if (root instanceof NoSuchFileException) return "no such file";
    if (root instanceof EOFException || root instanceof BufferUnderflowException)
      return "it ends too early";
    String message = root instanceof InputException input ? input.withFlags : root.getMessage();
    String line = message == null ? "" : message.strip().lines().findFirst().orElse("");
    if (line.isEmpty()) return "unexpected content";
    return line.length() > 300 ? line.substring(0, 300) + "..." : line.replaceAll("\\.$", "");
  }
}
