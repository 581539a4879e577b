package org.descrambler.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.descrambler.Descrambler;
import org.descrambler.data.SampleFiles;
import org.descrambler.data.Samples;
import org.descrambler.data.internal.Flags;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class SpellingTest {
  /** A flag in the text of an exception, where a Java caller would read it too. */
  private static final Pattern BARE_FLAG =
      Pattern.compile("new InputException\\(\\s*\"(?:\\\\.|[^\"\\\\\\n])*? --[a-z]");

  @Test
  void noLibraryErrorNamesAFlagWithoutItsMethod() throws IOException {
    assertThat("new InputException(\n \"Pass --data.\")").containsPattern(BARE_FLAG);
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
        for (Path file : files.filter(Files::isRegularFile).toList())
          assertThat(BARE_FLAG.matcher(Files.readString(file)).find())
              .as(file.toString())
              .isFalse();
      }
  }

  @Test
  void eachFlagAndItsMethodExist() throws IllegalAccessException {
    CommandLine.Model.CommandSpec run = new CommandLine(new RunCommand()).getCommandSpec();
    List<String> methods =
        Stream.of(Descrambler.class, SampleFiles.class)
            .flatMap(type -> Stream.of(type.getMethods()))
            .map(Method::getName)
            .toList();
    assertThat(Flags.class.getFields()).isNotEmpty();
    for (Field field : Flags.class.getFields()) {
      Spelling flag = (Spelling) field.get(null);
      String name = flag.commandLine().split(" ")[0];
      assertThat(
              Stream.concat(
                  run.optionsMap().keySet().stream(), run.negatedOptionsMap().keySet().stream()))
          .contains(name);
      assertThat(methods).contains(flag.java().replaceAll("^SampleFiles\\.|\\(.*", ""));
    }
  }

  @Test
  void aUsersFileNameIsNeverRespelt(@TempDir Path folder) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("run --transpose 100%s.csv"), "1,5,2\n4,1,9\n7,7,3\n2,8,1\n");
    assertThatThrownBy(
            () -> Samples.from(file).open(List.of(Input.of("x", ElementType.FLOAT32, 7))))
        .isInstanceOfSatisfying(
            InputException.class,
            e -> {
              assertThat(e.getMessage())
                  .startsWith("run --transpose 100%s.csv has")
                  .contains("pass SampleFiles.transposed(true);");
              assertThat(e.withFlags())
                  .startsWith("run --transpose 100%s.csv has")
                  .contains("pass --transpose;");
            });
  }
}
