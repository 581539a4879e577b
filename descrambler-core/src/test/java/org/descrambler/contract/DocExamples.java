package org.descrambler.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** The Java examples of the docs, compiled as they are shown. */
public final class DocExamples {
  private static final Pattern BLOCK = Pattern.compile("(?s)```java\\n(.*?)```");
  private static final Pattern NAME = Pattern.compile("public class (\\w+)");

  private DocExamples() {}

  /** The classes of some pages, by name. Each must compile by itself. */
  public static Map<String, Class<?>> compile(List<Path> pages, Path folder)
      throws IOException, ClassNotFoundException {
    ClassLoader loader =
        new URLClassLoader(new URL[] {folder.toUri().toURL()}, DocExamples.class.getClassLoader());
    Map<String, Class<?>> classes = new TreeMap<>();
    for (Path page : pages) {
      for (String source :
          BLOCK.matcher(Files.readString(page)).results().map(block -> block.group(1)).toList()) {
        Matcher name = NAME.matcher(source);
        assertThat(name.find()).as("a whole class in " + page).isTrue();
        Path file = Files.writeString(folder.resolve(name.group(1) + ".java"), source);
        ByteArrayOutputStream errors = new ByteArrayOutputStream();
        int code =
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    errors,
                    errors,
                    "-proc:none",
                    "-encoding",
                    "UTF-8",
                    "-cp",
                    System.getProperty("java.class.path"),
                    file.toString());
        assertThat(code).as(errors.toString(StandardCharsets.UTF_8)).isZero();
        classes.put(name.group(1), loader.loadClass(name.group(1)));
      }
    }
    return classes;
  }

  /** Calls the one public method that a class declares. */
  public static Object call(Class<?> example, Object... arguments)
      throws ReflectiveOperationException {
    return Stream.of(example.getMethods())
        .filter(method -> method.getDeclaringClass() == example)
        .findFirst()
        .orElseThrow()
        .invoke(null, arguments);
  }
}
