package org.descrambler.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Moments;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.Uses;
import org.descrambler.contract.DocExamples;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.dl4j.Dl4j;
import org.descrambler.dl4j.Dl4jFixture;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.keras.KerasFixture;
import org.descrambler.onnx.OnnxFixture;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import scala.Tuple2;

class SparkTest {
  private static final Mlp MLP = Mlp.random(1, "tanh", 6, 10, 8, 3);
  private static final DMatrixRMaj X = Mlp.gaussian(300, 6, 1, 2);
  private static final StructType SCHEMA =
      new StructType()
          .add("array", DataTypes.createArrayType(DataTypes.DoubleType))
          .add("vector", SQLDataTypes.VectorType());
  private static final AtomicInteger FAILURES = new AtomicInteger();
  private static SparkSession spark;

  @TempDir Path folder;

  @BeforeAll
  static void start() {
    // Two cores, and two attempts at each task.
    spark =
        SparkSession.builder()
            .master("local[2,2]")
            .config("spark.ui.enabled", false)
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .getOrCreate();
  }

  @AfterAll
  static void stop() {
    spark.stop();
  }

  private static JavaRDD<Row> rows(DMatrixRMaj x, int partitions) {
    List<Row> rows =
        IntStream.range(0, x.numRows)
            .mapToObj(i -> RowFactory.create(Matrices.row(x, i), Vectors.dense(Matrices.row(x, i))))
            .toList();
    return JavaSparkContext.fromSparkContext(spark.sparkContext())
        .parallelize(new ArrayList<>(rows), partitions);
  }

  @Test
  void theDatasetsNamesReachTheSentences() throws IOException {
    Mlp mlp = Mlp.random(1, "tanh", 2, 6, 1);
    DMatrixRMaj x = Mlp.gaussian(100, 2, 1, 1);
    DMatrixRMaj y = mlp.output(x);
    Dataset<Row> table =
        spark.createDataFrame(
            IntStream.range(0, 100)
                .mapToObj(i -> RowFactory.create(x.get(i, 0), x.get(i, 1), y.get(i)))
                .toList(),
            new StructType()
                .add("load", DataTypes.DoubleType)
                .add("span", DataTypes.DoubleType)
                .add("sag", DataTypes.DoubleType));
    Dataset<Row> assembled =
        new VectorAssembler()
            .setInputCols(new String[] {"load", "span"})
            .setOutputCol("features")
            .transform(table);
    Descrambler model =
        Descrambler.open(ToyFormat.write(mlp, folder.resolve("m.toy"))).explaining();
    Uses uses = SparkDescrambler.run(model, assembled, "features", "sag").uses().orElseThrow();
    assertThat(uses.inputs()).containsExactly("load", "span");
    assertThat(uses.quantity()).isEqualTo("sag");
  }

  private void assertEqualsOneMachine(
      Descrambler model, Dataset<Row> samples, String column, double tolerance) {
    Descrambler both = model.tap(Side.PRE, Side.POST).report(false);
    Result cluster = SparkDescrambler.run(both, samples, column);
    Result local = both.run(Mlp.samples(X));
    assertThat(cluster.taps()).hasSize(4);
    for (int i = 0; i < 4; i++) {
      assertThat(cluster.taps().get(i).signals()).isEqualTo(300);
      assertThat(cluster.taps().get(i).after())
          .isCloseTo(local.taps().get(i).after(), withinPercentage(100 * tolerance));
      assertThat(cluster.taps().get(i).control().orElseThrow().shuffled())
          .isCloseTo(
              local.taps().get(i).control().orElseThrow().shuffled(),
              withinPercentage(100 * tolerance));
      assertThat(Mlp.distance(cluster.taps().get(i).weights(), local.taps().get(i).weights()))
          .isLessThan(100 * tolerance);
    }
    assertThat(cluster.save(folder.resolve("out")).model()).exists();
  }

  @Test
  void equalsOneMachineInAllThreeFormatsFromParquet() throws IOException {
    spark.createDataFrame(rows(X, 5), SCHEMA).write().parquet(folder.resolve("x").toString());
    Dataset<Row> parquet = spark.read().parquet(folder.resolve("x").toString());
    assertEqualsOneMachine(
        Descrambler.open(OnnxFixture.write(MLP, true, folder.resolve("m.onnx"))),
        parquet,
        "array",
        1e-11);
    assertEqualsOneMachine(
        Descrambler.open(KerasFixture.write(MLP, folder.resolve("m.h5"))), parquet, "vector", 1e-6);
    assertEqualsOneMachine(Dl4j.open(Dl4jFixture.network(MLP, true)), parquet, "array", 1e-11);
  }

  @Test
  void emptyPartitionsAndARetriedTaskChangeNothing() throws IOException {
    AtomicInteger seen = new AtomicInteger();
    JavaRDD<Row> flaky =
        rows(X, 3)
            .map(
                row -> {
                  if (TaskContext.getPartitionId() == 1
                      && TaskContext.get().attemptNumber() == 0
                      && seen.incrementAndGet() == 60) {
                    FAILURES.incrementAndGet();
                    throw new IllegalStateException(
                        "This task fails once, part of the way through");
                  }
                  return row;
                });
    Dataset<Row> samples =
        spark.createDataFrame(flaky.union(rows(new DMatrixRMaj(0, 6), 4)), SCHEMA);
    assertEqualsOneMachine(
        Descrambler.open(OnnxFixture.write(MLP, true, folder.resolve("m.onnx"))),
        samples,
        "array",
        1e-11);
    assertThat(FAILURES).hasValue(1);
  }

  @Test
  void badInputGetsAClearError() throws IOException {
    Descrambler model = Descrambler.open(OnnxFixture.write(MLP, false, folder.resolve("m.onnx")));
    Map<String, DMatrixRMaj> cases =
        Map.of(
            "no rows",
            new DMatrixRMaj(0, 6),
            "5 columns",
            new DMatrixRMaj(4, 5),
            "NaN",
            Matrices.of(4, 6, (i, j) -> Double.NaN));
    cases.forEach(
        (message, x) ->
            assertThatThrownBy(
                    () ->
                        SparkDescrambler.run(
                            model, spark.createDataFrame(rows(x, 2), SCHEMA), "array"))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message));
    assertThatThrownBy(
            () -> SparkDescrambler.run(model, spark.createDataFrame(rows(X, 2), SCHEMA), "absent"))
        .hasMessageContaining("[array, vector]");
  }

  @Test
  void matchEqualsOneMachineForOutputsAndClassLabels() throws IOException {
    List<String> labels =
        IntStream.range(0, 300).mapToObj(i -> List.of("dog", "cat", "eel").get(i / 100)).toList();
    List<Row> sorted =
        IntStream.range(0, 300)
            .mapToObj(i -> RowFactory.create(Matrices.row(X, i), labels.get(i)))
            .toList();
    StructType schema = new StructType().add(SCHEMA.fields()[0]).add("label", DataTypes.StringType);
    Dataset<Row> samples =
        spark.createDataFrame(
            JavaSparkContext.fromSparkContext(spark.sparkContext())
                .parallelize(new ArrayList<>(sorted), 7),
            schema);
    Descrambler model =
        Descrambler.open(OnnxFixture.write(MLP, true, folder.resolve("m.onnx")))
            .tap(Side.PRE, Side.POST);
    Moments kept = SparkDescrambler.gather(model, samples, "array", "label");
    for (String to : List.of("output", "target")) {
      Descrambler matched = model.criterion(Criteria.match().with("to", to));
      List<TapResult> local = matched.run(Samples.withLabels(Mlp.samples(X), labels)).taps();
      for (Result cluster :
          List.of(SparkDescrambler.run(matched, samples, "array", "label"), matched.solve(kept))) {
        for (int i = 0; i < 4; i++) {
          assertThat(cluster.taps().get(i).after()).isCloseTo(local.get(i).after(), within(1e-10));
          assertThat(
                  Mlp.distance(
                      cluster.taps().get(i).picture().weights(), local.get(i).picture().weights()))
              .isLessThan(1e-7);
        }
      }
    }
  }

  @Test
  void theResponseAndAReducedModelComeFromTheSamplesThatThePartitionsKept() throws IOException {
    Mlp wide = Mlp.random(1, "tanh", 6, 30, 30, 1);
    Descrambler model =
        Descrambler.open(OnnxFixture.write(wide, true, folder.resolve("m.onnx")))
            .criterion(Criteria.response())
            .keep(0.9);
    Result cluster =
        SparkDescrambler.run(model, spark.createDataFrame(rows(X, 3), SCHEMA), "array");
    assertThat(Mlp.distance(cluster.taps().get(0).picture().weights(), wide.response(X)))
        .isLessThan(1e-3);
    assertThat(cluster.reduced().orElseThrow().heldOut().samples()).isEqualTo(100);
  }

  @Test
  void theExampleOfTheDocsRunsAsShown() throws Exception {
    String parquet = folder.resolve("traces").toString();
    spark
        .createDataFrame(rows(X, 2), SCHEMA)
        .withColumnRenamed("array", "trace")
        .write()
        .parquet(parquet);
    Class<?> example =
        DocExamples.compile(List.of(Path.of("../docs/spark.md")), folder).get("OnSpark");
    DocExamples.call(
        example,
        spark,
        OnnxFixture.write(MLP, true, folder.resolve("m.onnx")),
        parquet,
        folder.resolve("out"));
    assertThat(folder.resolve("out/m.descrambled.onnx")).exists();
  }

  @Test
  void partitionsMergeToTheSameBitsInWhateverOrderTheyArrive() {
    Descrambler model = ToyFormat.open(MLP);
    List<Tuple2<Integer, byte[]>> parts =
        IntStream.range(0, 20)
            .mapToObj(
                i ->
                    new Tuple2<>(
                        i,
                        model.gather(Mlp.samples(Matrices.rows(X, 15 * i, 15 * i + 15))).toBytes()))
            .collect(Collectors.toCollection(ArrayList::new));
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    Supplier<double[]> rotation =
        () ->
            model
                .solve(
                    Moments.fromBytes(
                        OrderedMerge.of(context.parallelizePairs(new ArrayList<>(parts), 20))))
                .taps()
                .get(0)
                .rotation()
                .data;
    double[] inOrder = rotation.get();
    Collections.shuffle(parts, new java.util.Random(1));
    assertThat(rotation.get()).isEqualTo(inOrder);
  }
}
