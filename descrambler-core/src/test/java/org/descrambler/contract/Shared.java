package org.descrambler.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Equivalence;
import org.descrambler.Group;
import org.descrambler.Result;
import org.descrambler.data.Samples;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;

/** The folder of public files that the conformance suite reads. */
public final class Shared {
  private Shared() {}

  /** A file in it; fails, and never skips, if it is missing. */
  public static Path file(String name) {
    assertThat(System.getProperty("shared")).as("-Dshared=FOLDER").isNotBlank();
    Path file = Path.of(System.getProperty("shared"), name);
    assertThat(file).exists();
    return file;
  }

  /** The names of the files in a folder of it that match. */
  public static List<String> names(String folder, String pattern) {
    return Arrays.stream(file(folder).toFile().list())
        .filter(name -> name.matches(pattern))
        .sorted()
        .toList();
  }

  /** Descrambles with each kind of edit, and returns the result at the default taps. */
  public static Result exportsEveryWay(Descrambler model, Path out) {
    return exportsEveryWay(model, Criteria.match(), out);
  }

  /** The same with another reference, for a model whose output is constant on noise. */
  public static Result exportsEveryWay(Descrambler model, Criterion match, Path out) {
    Descrambler quick = model.report(false);
    SampleSource samples = Samples.noise(300, 7);
    List<Descrambler> ways =
        new ArrayList<>(
            List.of(quick.tap(Side.PRE, Side.POST), quick.criterion(Criteria.diagonalSum())));
    if (model.network().layers().stream().anyMatch(DenseLayer::exclusive))
      ways.add(quick.group(Group.PERMUTATION).control(false).maxIterations(2));
    ways.add(quick.criterion(match));
    ways.add(quick);
    Result result = null;
    for (Descrambler way : ways) {
      result = way.run(samples);
      Equivalence fresh = model.verify(Descrambler.open(result.save(out).model()));
      assertThat(fresh.equivalent()).as("on other samples: " + fresh).isTrue();
    }
    assertThat(result.taps())
        .allSatisfy(tap -> assertThat(tap.after()).isLessThanOrEqualTo(tap.before()));
    return result;
  }

  /** Without data, the first layer's signal must be what unit normal noise gives it directly. */
  public static void assertNoiseEntersAfterTheNormaliser(Descrambler model) {
    DenseLayer first = model.network().layers().get(0);
    Mlp bare = new Mlp(List.of(new Mlp.Layer("fc1", first.weights(), first.bias(), "linear")));
    Criterion centred = Criteria.smoothness().with("centred", "true");
    for (Criterion criterion : List.of(Criteria.smoothness(), centred))
      assertThat(model.layer(1).criterion(criterion).run().taps().get(0).before())
          .isCloseTo(
              ToyFormat.open(bare).layer(1).criterion(criterion).run().taps().get(0).before(),
              withinPercentage(0.1));
  }
}
