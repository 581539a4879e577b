package org.descrambler;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.spi.Tap;

/** The objectives at each tap over the epochs of a training run. Immutable. */
public final class History {
  /** One tap after one epoch, counted from 1. */
  public record Entry(int epoch, Tap tap, double before, double after, Optional<Control> control) {
    @Override
    public String toString() {
      String beside =
          control
              .map(
                  both ->
                      String.format(
                          Locale.ROOT,
                          "; beside its control, %.3g trained and %.3g shuffled",
                          both.trained(),
                          both.shuffled()))
              .orElse("");
      return String.format(
          Locale.ROOT, "epoch %d, %s: %.4g -> %.4g%s", epoch, tap, before, after, beside);
    }
  }

  private final List<Entry> entries;

  /** An empty history. */
  public History() {
    this(List.of());
  }

  private History(List<Entry> entries) {
    this.entries = entries;
  }

  /** This history, followed by the numbers of a result. The result itself is not kept. */
  public History with(int epoch, Result result) {
    return new History(
        Stream.concat(
                entries.stream(),
                result.taps().stream()
                    .map(
                        tap ->
                            new Entry(epoch, tap.tap(), tap.before(), tap.after(), tap.control())))
            .toList());
  }

  public List<Entry> entries() {
    return entries;
  }

  /** A line for each entry. */
  @Override
  public String toString() {
    return entries.isEmpty()
        ? "no epochs"
        : entries.stream().map(Entry::toString).collect(Collectors.joining("\n"));
  }
}
