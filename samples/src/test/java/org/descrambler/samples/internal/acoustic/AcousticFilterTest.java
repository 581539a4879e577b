package org.descrambler.samples.internal.acoustic;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import javax.sound.sampled.AudioFileFormat;
import javax.sound.sampled.AudioFormat;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;
import org.descrambler.samples.Runs;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AcousticFilterTest {
  @TempDir Path folder;

  private Path tones(int file) throws IOException {
    ByteBuffer sound = ByteBuffer.allocate(64_000).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < 32_000; i++)
      sound.putShort((short) (8000 * Math.sin(i * (0.2 + 0.05 * ((i / 2000 + file) % 7)))));
    Path wav = folder.resolve(file + ".wav");
    AudioSystem.write(
        new AudioInputStream(
            new ByteArrayInputStream(sound.array()),
            new AudioFormat(8000, 16, 1, true, false),
            32_000),
        AudioFileFormat.Type.WAVE,
        wav.toFile());
    return wav;
  }

  @Test
  void aRecordingThatIsCutShortIsNamed() throws IOException {
    Path whole = tones(0);
    Path cut = tones(1);
    Files.write(cut, Arrays.copyOf(Files.readAllBytes(cut), 20_000));
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    PrintStream before = System.err;
    System.setErr(new PrintStream(said, true, UTF_8));
    try {
      Speech.blocks(List.of(whole, cut), 1000, 1);
    } finally {
      System.setErr(before);
    }
    assertThat(said.toString(UTF_8))
        .contains(cut + " is shorter than its header says")
        .doesNotContain(whole.toString());
  }

  @Test
  @Tag("slow")
  void theAcousticFilterReducesNoiseAndGainsADiagonal() throws IOException {
    for (int file = 0; file < 10; file++) tones(file);
    Map<String, Double> numbers =
        Runs.numbers(
            folder.resolve("out"), "acoustic --width 48 --epochs 15 --blocks 4000", folder);
    assertThat(numbers.get("held-out noise reduction in dB")).isGreaterThan(2);
    assertThat(numbers.get("gap to the bound")).isLessThan(1e-6);
    assertThat(numbers.get("share on the diagonal")).isGreaterThan(10.0 / 1032);

    int best = numbers.get("batches to the lowest held-out loss").intValue();
    double lowest = numbers.get("held-out loss after " + best + " batches");
    numbers.forEach(
        (name, value) -> {
          if (name.startsWith("held-out loss")) assertThat(value).isGreaterThanOrEqualTo(lowest);
        });
    assertThat(numbers.get("share on the diagonal"))
        .isEqualTo(numbers.get("share on the diagonal after " + best + " batches"));
  }
}
