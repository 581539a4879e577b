package org.descrambler.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.descrambler.NotEquivalentException;
import org.descrambler.spi.InputException;

/** Seeded damage to files. A reader may refuse or succeed, but throw nothing else. */
public final class Mutations {
  private Mutations() {}

  /** Overwrites the file with damaged versions of itself, and counts how many are refused. */
  public static int refusals(Path file, int rounds, Consumer<Path> reader) throws IOException {
    byte[] whole = Files.readAllBytes(file);
    int refused = 0;
    for (int round = 0; round < rounds; round++) {
      Files.write(file, damaged(whole, round));
      try {
        reader.accept(file);
      } catch (InputException | NotEquivalentException e) {
        assertThat(e.getMessage()).as("mutation " + round).doesNotContain("\n", "Exception:");
        refused++;
      } catch (RuntimeException | OutOfMemoryError e) {
        throw new AssertionError("Mutation " + round + " of " + file.getFileName() + " escaped", e);
      }
    }
    return refused;
  }

  public static byte[] damaged(byte[] whole, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    byte[] bytes =
        seed % 5 == 0 ? Arrays.copyOf(whole, 1 + random.nextInt(whole.length)) : whole.clone();
    for (int hits = 1 + random.nextInt(3); hits > 0; hits--) {
      int at = random.nextInt(random.nextBoolean() ? Math.min(256, bytes.length) : bytes.length);
      bytes[at] =
          (byte)
              (random.nextBoolean()
                  ? random.nextInt(256)
                  : "0123456789-,\"[]\u00ff".charAt(random.nextInt(16)));
    }
    return bytes;
  }
}
