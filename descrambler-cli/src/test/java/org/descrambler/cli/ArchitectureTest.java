package org.descrambler.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(
              location -> !location.contains("test-classes") && !location.contains("-tests.jar"))
          .importPackages("org.descrambler");

  @Test
  void importsRunOneWay() {
    slices().matching("org.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void onlyAdaptersKnowAFramework() {
    noClasses()
        .that()
        .resideOutsideOfPackages("..onnx..", "..keras..", "..dl4j..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("ai.onnx..", "ai.onnxruntime..", "org.deeplearning4j..", "org.nd4j..")
        .check(CLASSES);
  }

  private static List<String> signatures() {
    return CLASSES.stream()
        .filter(type -> !type.getPackageName().matches(".*\\.(internal|cli).*"))
        .map(type -> type.reflect())
        .filter(type -> java.lang.reflect.Modifier.isPublic(type.getModifiers()))
        .flatMap(
            type ->
                Stream.of(
                        Stream.of(type.getDeclaredMethods())
                            .map(member -> member.toGenericString()),
                        Stream.of(type.getConstructors()).map(member -> member.toGenericString()),
                        Stream.of(type.getFields()).map(member -> member.toGenericString()))
                    .flatMap(members -> members))
        .filter(signature -> signature.startsWith("public"))
        .map(
            signature ->
                signature.replaceAll("\\b(public|final|synchronized) |java\\.(lang|util)\\.", ""))
        .sorted()
        .toList();
  }

  @Test
  void noPublicSignatureExposesAnInternalType() {
    assertThat(signatures()).isNotEmpty().noneMatch(signature -> signature.contains(".internal."));
  }

  @Test
  void everyReleasedSignatureIsStillThere() throws IOException {
    Files.write(Path.of("target/current-api.txt"), signatures());
    assertThat(Files.readAllLines(Path.of("src/test/resources/released-api.txt")))
        .isNotEmpty()
        .isSubsetOf(signatures());
  }
}
