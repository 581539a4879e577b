package org.descrambler.keras;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.descrambler.contract.Mlp.times;
import static org.descrambler.keras.TrainedByKeras.WIDTH;

import io.jhdf.HdfFile;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import java.io.IOException;
import java.lang.reflect.Array;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Result;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * An export holds the variables that Adam had in real Keras, moved as their weights were. jHDF
 * reads them from the written file.
 */
class KerasOptimiserStateTest {
  @TempDir Path folder;

  static Stream<String> fixtures() {
    return Stream.of(
        "sequential-keras3-keras",
        "sequential-tf_keras-keras",
        "sequential-tf_keras-h5",
        "nested-keras3-keras",
        "nested-tf_keras-h5");
  }

  /** The kernel K of fc1 becomes K Pᵀ, its bias b Pᵀ, and the kernel of fc2 P K. */
  @ParameterizedTest
  @MethodSource("fixtures")
  void aPermutationReordersBothMomentsAsItDoesTheWeights(String name) throws IOException {
    TrainedByKeras keras = TrainedByKeras.unpack(name, folder);
    Result result =
        keras.open().layer(1).group(org.descrambler.Group.PERMUTATION).run(keras.samples());
    DMatrixRMaj p = result.taps().get(0).rotation();
    DMatrixRMaj transposed = CommonOps_DDRM.transpose(p, null);
    assertThat(CommonOps_DDRM.trace(times(p, p)))
        .as("P differs from its inverse")
        .isLessThan(WIDTH);

    assertState(
        keras,
        result,
        (role, array) -> {
          if (role.contains("fc1")) return times(array, transposed);
          return role.contains("fc2 kernel") ? times(p, array) : array;
        });
  }

  /** A frozen layer undoes the rotation, so fc2 reads what it read before. */
  @ParameterizedTest
  @MethodSource("fixtures")
  void aRotationTurnsTheMomentumAndAveragesTheSecondMoments(String name) throws IOException {
    TrainedByKeras keras = TrainedByKeras.unpack(name, folder);
    Result result = keras.open().layer(1).run(keras.samples());
    DMatrixRMaj p = result.taps().get(0).rotation();
    DMatrixRMaj transposed = CommonOps_DDRM.transpose(p, null);
    DMatrixRMaj mean = new DMatrixRMaj(WIDTH, WIDTH);
    mean.fill(1.0 / WIDTH);
    assertThat(CommonOps_DDRM.elementMaxAbs(p)).as("P mixes the neurons").isLessThan(0.99);

    assertState(
        keras,
        result,
        (role, array) -> {
          if (!role.contains("fc1")) return array;
          return times(array, role.endsWith("first") ? transposed : mean);
        });
  }

  /** Keras 3 cannot train on from such a file. */
  @Test
  void aLegacyFileOfKeras3LosesItsState() throws IOException {
    TrainedByKeras keras = TrainedByKeras.unpack("sequential-keras3-h5", folder);
    Path export = keras.open().run(keras.samples()).save(folder.resolve("out")).model();

    try (HdfFile before = new HdfFile(keras.file());
        HdfFile after = new HdfFile(export)) {
      assertThat(before.getChildren()).containsOnlyKeys("model_weights", "optimizer_weights");
      assertThat(after.getChildren()).containsOnlyKeys("model_weights");
    }
  }

  /** Scalars, such as the count of steps, must stay as they are. */
  private void assertState(
      TrainedByKeras keras, Result result, BiFunction<String, DMatrixRMaj, DMatrixRMaj> moved)
      throws IOException {
    List<double[]> stored = variables(result.save(folder.resolve("out")).model());
    assertThat(stored).hasSize(keras.state().size());
    Iterator<double[]> actual = stored.iterator();
    keras
        .state()
        .forEach(
            (role, original) -> {
              double[] expected =
                  role.endsWith("scalar")
                      ? original.toDoubles()
                      : moved.apply(role, TrainedByKeras.matrix(original)).data;
              double largest = Arrays.stream(expected).map(Math::abs).max().orElseThrow();
              assertThat(actual.next()).as(role).containsExactly(expected, within(1e-6 * largest));
            });
  }

  /** In the order in which Keras loads them. */
  private List<double[]> variables(Path model) throws IOException {
    if (model.toString().endsWith(".h5"))
      try (HdfFile file = new HdfFile(model)) {
        Group group = (Group) file.getByPath("optimizer_weights");
        return read(group, Stream.of((String[]) group.getAttribute("weight_names").getData()));
      }
    Path weights = folder.resolve("model.weights.h5");
    try (FileSystem zip = FileSystems.newFileSystem(model)) {
      Files.copy(zip.getPath("model.weights.h5"), weights);
    }
    try (HdfFile file = new HdfFile(weights)) {
      Group group = (Group) file.getByPath("optimizer/vars");
      return read(group, IntStream.range(0, group.getChildren().size()).mapToObj(String::valueOf));
    }
  }

  private static List<double[]> read(Group group, Stream<String> names) {
    return names.map(group::getDatasetByPath).map(KerasOptimiserStateTest::values).toList();
  }

  private static double[] values(Dataset dataset) {
    if (dataset.isScalar()) return new double[] {((Number) dataset.getData()).doubleValue()};
    Object flat = dataset.getDataFlat();
    return IntStream.range(0, Array.getLength(flat))
        .mapToDouble(i -> Array.getDouble(flat, i))
        .toArray();
  }
}
