package org.descrambler.samples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DocsTest {
  private static String withoutSpace(String text) {
    return text.replaceAll("\\s+", "");
  }

  private static List<Path> files(String folder, String ending) throws IOException {
    try (Stream<Path> all = Files.walk(Path.of(folder))) {
      return all.filter(file -> file.toString().endsWith(ending)).toList();
    }
  }

  private static List<Path> pages() throws IOException {
    return Stream.concat(Stream.of(Path.of("../README.md")), files("../docs", ".md").stream())
        .toList();
  }

  @Test
  void everyJavaExampleIsCodeThatTheSamplesCompileAndRun() throws IOException {
    StringBuilder source = new StringBuilder();
    for (Path file : files("src/main/java", ".java"))
      source.append(withoutSpace(Files.readString(file)));
    List<String> examples = new ArrayList<>();
    for (Path page : pages())
      Pattern.compile("(?s)```java(.*?)```")
          .matcher(Files.readString(page))
          .results()
          .forEach(block -> examples.add(block.group(1)));
    assertThat(examples)
        .isNotEmpty()
        .allMatch(example -> source.indexOf(withoutSpace(example)) >= 0);
  }

  @Test
  void everyLinkLeadsSomewhere() throws IOException {
    for (Path page : pages()) {
      Pattern.compile("]\\(([^)#:]+)[)#]")
          .matcher(Files.readString(page))
          .results()
          .forEach(link -> assertThat(page.resolveSibling(link.group(1))).exists());
    }
  }
}
