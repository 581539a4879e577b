package org.descrambler.spark;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.spark.sql.SparkSession;
import org.descrambler.Descrambler;
import org.descrambler.Moments;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;

/**
 * For spark-submit: MODEL PARQUET MOMENTS COLUMN… saves the moments of both taps of every hidden
 * layer.
 */
public final class SparkJob {
  private SparkJob() {}

  public static void main(String[] arguments) throws IOException {
    if (arguments.length < 4) {
      System.err.println("Usage: SparkJob MODEL PARQUET MOMENTS.npz COLUMN...");
      System.exit(2);
    }
    try (SparkSession spark = SparkSession.builder().appName("descrambler").getOrCreate()) {
      Moments moments =
          SparkDescrambler.gather(
              Descrambler.open(Path.of(arguments[0])).tap(Side.PRE, Side.POST),
              spark.read().parquet(arguments[1]),
              Arrays.copyOfRange(arguments, 3, arguments.length));
      moments.save(Path.of(arguments[2]));
      System.out.println(
          "Moments of "
              + moments.samples()
              + " samples at "
              + moments.taps()
              + ": "
              + arguments[2]);
    } catch (InputException e) {
      System.err.println("error: " + e.getMessage());
      System.exit(2);
    }
  }
}
