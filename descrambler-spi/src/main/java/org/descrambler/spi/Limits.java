package org.descrambler.spi;

/** Sizes past which input is refused at once, before memory is spent on it. */
public final class Limits {
  /** Neurons in a tapped layer. */
  public static final int WIDTH = 32_768;

  /** Bytes in a model's JSON description. */
  public static final int DESCRIPTION_BYTES = 32 << 20;

  /** Bytes in the header of a .npy file. */
  public static final int HEADER_BYTES = 1 << 16;

  /** Characters in one line of a text file. */
  public static final int LINE_LENGTH = 16 << 20;

  /** Depth of JSON documents, HDF5 groups and nested graphs. */
  public static final int NESTING = 100;

  private static final long EXPANSION = 500;
  private static final long ALWAYS_ALLOWED_BYTES = 64L << 20;

  private Limits() {}

  /** Refuses compressed content that grows both past 64 MB and more than 500-fold. */
  public static void checkExpansion(String what, long stored, long expanded) {
    if (expanded > ALWAYS_ALLOWED_BYTES && expanded / EXPANSION > stored) {
      throw new InputException(
          "%s expands more than %s-fold, from %s bytes, which is past the limit. If the file is genuine, save it without compression.",
          what, EXPANSION, stored);
    }
  }

  /** Refuses a job that needs more heap than this JVM may use, and says how much it needs. */
  public static void checkMemory(String what, long bytes) {
    long available = Runtime.getRuntime().maxMemory();
    if (bytes > available) {
      long megabytes = (bytes >> 20) + 1;
      throw new InputException(
          "%s needs about %s MB of Java heap, but only %s MB is allowed. Raise the limit, for example with %s-Xmx%sm.",
          what,
          megabytes,
          available >> 20,
          new Spelling("DESCRAMBLE_JAVA_OPTS=", "the JVM option "),
          2 * megabytes);
    }
  }
}
