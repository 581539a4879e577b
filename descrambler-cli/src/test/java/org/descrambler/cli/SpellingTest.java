package org.descrambler.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.descrambler.spi.InputException;
import org.junit.jupiter.api.Test;

class SpellingTest {
  private static final Pattern MESSAGE =
      Pattern.compile("\"((?:\\\\.|[^\"\\\\\\n])* --[a-z](?:\\\\.|[^\"\\\\\\n])*)\"");

  @Test
  void everyFlagThatALibraryMessageNamesHasItsMethod() throws IOException {
    List<String> messages = new ArrayList<>();
    for (String module :
        List.of(
            "descrambler-spi",
            "descrambler-data",
            "descrambler-formats",
            "descrambler-core",
            "adapter-onnx",
            "adapter-keras-h5",
            "adapter-dl4j"))
      try (Stream<Path> files = Files.walk(Path.of("..", module, "src/main/java"))) {
        for (Path file :
            files
                .filter(
                    path ->
                        path.toString().endsWith(".java") && !path.endsWith("JavaSpelling.java"))
                .toList())
          MESSAGE
              .matcher(Files.readString(file))
              .results()
              .forEach(found -> messages.add(found.group(1).replace("%s", "x")));
      }
    assertThat(messages)
        .hasSizeGreaterThan(30)
        .allSatisfy(
            message -> {
              assertThat(new InputException(message).getMessage()).doesNotContain("--");
              assertThat(new InputException(message).withFlags()).isEqualTo(message);
            });
  }
}
