package org.descrambler.internal.algebra;

import java.util.ServiceLoader;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Monitor;
import org.jspecify.annotations.Nullable;

/** The linear algebra of this JVM: the first provider that loads, or else EJML. */
public final class Backends {
  /** The backend, and one line on why it is the slow one, if it is. */
  public record Choice(LinearAlgebra algebra, @Nullable String fallback) {}

  private static final class Loaded {
    static final Choice CHOICE =
        choose(
            System.getProperty("descrambler.algebra", ""),
            ServiceLoader.load(LinearAlgebra.Provider.class, Backends.class.getClassLoader()));
  }

  private static final AtomicBoolean FALLBACK_LOGGED = new AtomicBoolean();

  private Backends() {}

  /** Loads the backend on first use. */
  public static Choice choice() {
    return Loaded.CHOICE;
  }

  public static LinearAlgebra algebra() {
    return choice().algebra();
  }

  /**
   * Says why the backend is the slow one, if it is. Where no monitor listens, that is also logged,
   * once.
   */
  public static void noteFallback(Consumer<String> notes, Monitor monitor) {
    String fallback = choice().fallback();
    if (fallback == null) return;
    notes.accept(fallback);
    if (monitor == Monitor.NONE && !FALLBACK_LOGGED.getAndSet(true))
      System.getLogger("org.descrambler.Descrambler").log(System.Logger.Level.WARNING, fallback);
  }

  static Choice choose(String wanted, Iterable<LinearAlgebra.Provider> providers) {
    if (wanted.equalsIgnoreCase("ejml")) return new Choice(new Ejml(), null);
    String cause = "OpenBLAS is absent (add backend-openblas)";
    for (LinearAlgebra.Provider provider : providers) {
      try {
        return new Choice(provider.load(), null);
      } catch (RuntimeException | LinkageError e) {
        cause = provider.name() + " did not load (" + InputException.reason(e) + ")";
      }
    }
    return new Choice(
        new Ejml(),
        cause + ", so EJML does the linear algebra: same results, slower on wide layers.");
  }
}
