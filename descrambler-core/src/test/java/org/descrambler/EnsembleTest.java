package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Members with set weights, so that what they agree on is known. */
class EnsembleTest {
  private static final SampleSource ROWS = Mlp.samples(Mlp.gaussian(300, 3, 1, 7));

  @TempDir Path folder;

  private static Mlp linear(double... slopes) {
    return new Mlp(
        List.of(
            new Mlp.Layer("fc1", Matrices.identity(slopes.length), null, "linear"),
            new Mlp.Layer("fc2", new DMatrixRMaj(new double[][] {slopes}), null, "linear")));
  }

  private static Descrambler open(Mlp mlp) {
    return ToyFormat.open(mlp).inputAxis(Axis.labels(List.of("a", "b", "idle"))).report(false);
  }

  private static Comparison compare(int effort, Mlp... members) {
    List<Descrambler> all = Stream.of(members).map(EnsembleTest::open).toList();
    return all.get(0).effort(effort).compare(all.subList(1, all.size()), ROWS);
  }

  @Test
  void oneEquationHasEachMembersConstantsAndLeavesTheOddOneOut() {
    Ensemble found =
        compare(1, linear(3.1, 1, 0), linear(-2, 4, 0), linear(3.3, 1, 0), linear(3.2, 1, 0))
            .ensemble()
            .orElseThrow();

    assertThat(found.members())
        .extracting(Ensemble.Member::odd)
        .containsExactly(false, true, false, false);
    Ensemble.Constant slope = found.equations().get(0).constants().get(0);
    assertThat(slope.name()).isEqualTo("coefficient of a");
    assertThat(slope.members()).containsExactly(3.1, -2.0, 3.3, 3.2);
    assertThat(List.of(slope.low(), slope.high())).allMatch(end -> Math.abs(end - 3.2) < 0.11);
    assertThat(found.toString())
        .contains("is the odd one out", "The other 3 models", "is 3.1 to 3.3", "all ignore idle")
        .doesNotContain("disagree");
  }

  @Test
  void evenlyScatteredMembersHaveNoOddOneButDisagree() {
    Ensemble found =
        compare(0, linear(1, -1, 0), linear(1, 0, 0), linear(1, 1, 0)).ensemble().orElseThrow();

    assertThat(found.members()).noneMatch(Ensemble.Member::odd);
    assertThat(found.toString())
        .contains(
            "agree least are model 1 and model 3.",
            "disagree on the importance of a",
            "on the sign of the mean slope by b.");
    double[] sizes = Vectors.map(Matrices.column(Mlp.gaussian(300, 3, 1, 7), 1), Math::abs);
    assertThat(found.differingRows().get(0).number()).isEqualTo(Matrices.largest(sizes) + 1);
  }

  @Test
  void copiesOfOneModelMakeOnlyAFarOneOdd() {
    Mlp copied = linear(1, 1, 0);
    assertThat(compare(0, copied, copied, linear(1, 1.2, 0)).verdict()).doesNotContain("odd");
    assertThat(compare(0, copied, copied, linear(1, -1, 0)).verdict())
        .startsWith("model 3 is the odd");
  }

  @Test
  void anAgreementThatRestsOnAFewLargeRowsIsWarnedOf() {
    DMatrixRMaj rows = Mlp.gaussian(300, 3, 1, 7);
    for (int i = 0; i < 300; i += 10) rows.set(i, 0, 100 * rows.get(i, 0));
    Comparison found =
        open(linear(1, 1, 0)).compare(List.of(open(linear(1, -1, 0))), Mlp.samples(rows));

    assertThat(found.outputAgreement().orElseThrow()).isGreaterThan(0.99);
    assertThat(found.ensemble().orElseThrow().toString()).contains("typical row they do not agree");
  }

  @Test
  void filesOfOneNameAreToldApartByTheirFolders() throws IOException {
    List<Descrambler> models = new ArrayList<>();
    for (String seed : List.of("one", "two", "three")) {
      Path file = Files.createDirectory(folder.resolve(seed)).resolve("m.toy");
      models.add(Descrambler.open(ToyFormat.write(linear(1, 2, 0), file)).effort(0));
    }
    Comparison found = models.get(0).compare(models.subList(1, 3), ROWS);
    found.save(folder.resolve("out"));

    assertThat(found.names()).containsExactly("one/m.toy", "two/m.toy", "three/m.toy");
    assertThat(Json.list(Json.read(folder.resolve("out/compare.json")).get("members"))).hasSize(3);
  }

  @Test
  void modelsOfAnotherTaskAndTooManyAreRefused() {
    Mlp one = linear(1, 2, 0);
    assertThatThrownBy(() -> compare(0, one, one, Mlp.random(1, "tanh", 3, 4, 2)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("outputs");
    Descrambler narrow = ToyFormat.open(linear(1, 2));
    assertThatThrownBy(() -> open(one).compare(List.of(open(one), narrow), ROWS))
        .isInstanceOf(InputException.class);
    assertThatThrownBy(() -> open(one).compare(Collections.nCopies(32, open(one)), ROWS))
        .hasMessageContaining("2 to 32");
  }
}
