package org.descrambler.samples.internal.gallery;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.dl4j.DescramblingHook;
import org.descrambler.dl4j.DescramblingListener;
import org.descrambler.dl4j.Dl4j;
import org.descrambler.samples.internal.Count;
import org.descrambler.samples.internal.Experiment;
import org.descrambler.samples.internal.Sheet;
import org.descrambler.samples.internal.Training;
import org.descrambler.samples.internal.deer.DeerNet;
import org.descrambler.samples.internal.deer.DeerTraces;
import org.descrambler.samples.internal.deer.FirstLayer;
import org.descrambler.spi.InputException;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** A DEERNet in training, explained by a listener after every epoch. */
@Command(name = "emergence", description = "Watch the DEER law emerge during a DL4J training run.")
public final class Emergence extends Experiment {
  /** The epochs whose pictures are kept are the powers of this. */
  private static final int STEP = 4;

  @Option(names = "--traces", converter = Count.class, description = "How many traces to train on.")
  private int traces = 4000;

  @Option(names = "--epochs", converter = Count.class, description = "How long to train.")
  private int epochs = 64;

  @Override
  protected void read() throws IOException {
    if (!Files.isDirectory(out)) return;
    List<String> replaced = keptEpochs().stream().map(Emergence::folder).toList();
    try (DirectoryStream<Path> earlier = Files.newDirectoryStream(out, "epoch-*")) {
      for (Path folder : earlier)
        if (!replaced.contains(folder.getFileName().toString()))
          throw new InputException(
              "%s is from another run, and would pass for part of this one. Remove it, or give another --out.",
              folder);
    }
  }

  private List<Integer> keptEpochs() {
    return IntStream.concat(
            IntStream.iterate(1, epoch -> epoch > 0 && epoch < epochs, epoch -> epoch * STEP),
            IntStream.of(epochs))
        .boxed()
        .toList();
  }

  private static String folder(int epoch) {
    return "epoch-" + epoch;
  }

  @Override
  protected void run() throws IOException {
    MultiLayerNetwork network = DeerNet.create(seed, epochs, 80);
    DataSetIterator train = Training.batches(DeerTraces.simulate(traces, seed), 200, seed);
    DataSetIterator probe =
        Training.batches(
            DeerTraces.simulate(DeerNet.HELD_OUT, DeerNet.heldOutSeed(seed)), 500, seed);
    DescramblingListener listener =
        DescramblingHook.on(Dl4j.samples(probe))
            .choices(model -> DeerTraces.explaining(model.uses(false)))
            .strict()
            .every(1);
    network.addListeners(listener);
    List<String> pictures = new ArrayList<>();
    List<String> labels = new ArrayList<>();
    List<Integer> kept = keptEpochs();
    for (int epoch = 1; epoch <= epochs; epoch++) {
      network.fit(train);
      if (!kept.contains(epoch)) continue;
      pictures.add(keep(listener.latest().orElseThrow(), epoch));
      labels.add("Epoch " + epoch);
    }
    Sheet.write(out.resolve("emergence.png"), 2, pictures, labels);
    announce(listener.latest().orElseThrow(), out.resolve(folder(epochs)));
  }

  /** Saves the listener's result, and returns the name of its picture. */
  private String keep(Result result, int epoch) {
    String folder = folder(epoch);
    result.save(out.resolve(folder));
    TapResult tap = result.taps().get(0);
    numbers.record(
        "epoch " + epoch + ", held-out R2", result.task().orElseThrow().rSquared().orElseThrow());
    numbers.record("epoch " + epoch + ", components needed", tap.fidelity().orElseThrow().needed());
    numbers.record("epoch " + epoch + ", exponent of the law", FirstLayer.exponent(tap.findings()));
    return folder + "/" + tap.directory() + "/picture.png";
  }
}
