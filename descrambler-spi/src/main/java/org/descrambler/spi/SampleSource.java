package org.descrambler.spi;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Samples that can be streamed into a model. Nothing is read before {@link #open}. */
public interface SampleSource {
  /** Starts a pass, shaping and converting the samples to fit the inputs. */
  Cursor open(List<Input> inputs);

  /** A few words for the report. */
  String description();

  /** The files behind the samples. They are hashed for provenance, and never overwritten. */
  default List<Path> files() {
    return List.of();
  }

  /** The command line's words that read the same samples, if there are any. */
  default List<String> flags() {
    return List.of();
  }

  /** Whether {@link #open} may be called more than once. */
  default boolean repeatable() {
    return true;
  }

  /** One pass over the samples. Calls may come from different threads, one at a time. */
  interface Cursor extends AutoCloseable {
    /**
     * The next samples, or null at the end.
     *
     * @param rows how many are wanted; a source that has batches of its own may return more
     * @param slot the batch may be overwritten by the next call with the same slot, and no other
     */
    @Nullable Batch next(int rows, int slot);

    /**
     * The same in two steps: this call reserves the samples, and the supplier reads them. Suppliers
     * of different slots may run at once, so a source with random access should do its work there.
     */
    default @Nullable Supplier<Batch> reserve(int rows, int slot) {
      Batch batch = next(rows, slot);
      return batch == null ? null : () -> batch;
    }

    /** The number of samples, if it is known. */
    default OptionalLong total() {
      return OptionalLong.empty();
    }

    /**
     * The names of the first input's values, or of all inputs where each takes one column, as a
     * table's header gives them; or none.
     */
    default List<String> columns() {
      return List.of();
    }

    /** For a model of several inputs, the names of the values of the one at this index; or none. */
    default List<String> columns(int input) {
      return List.of();
    }

    /**
     * Where those values lie. If they are evenly spaced, they give the input's axis. Default: what
     * the names say.
     */
    default Optional<Coordinates> coordinates() {
      return Coordinates.ofHeader(columns());
    }

    /**
     * The samples' targets, if they have any. A pass that reads them does not call {@link
     * #reserve}.
     */
    default Optional<Targets> targets() {
      return Optional.empty();
    }

    /** One line that says what is read: from where, how many samples, and what is left out. */
    default Optional<String> reading() {
      return Optional.empty();
    }

    /**
     * The rising numbers, from 1, of the samples that are left out as incomplete. The others keep
     * their numbers in all that is said of them.
     */
    default long[] dropped() {
      return new long[0];
    }

    /** Decisions about the data that the user should know of. */
    default List<String> notes() {
      return List.of();
    }

    @Override
    default void close() {}
  }
}
