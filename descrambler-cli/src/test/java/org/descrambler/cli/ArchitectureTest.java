package org.descrambler.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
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

  @Test
  void noPublicSignatureExposesAnInternalType() {
    assertThat(
            CLASSES.stream()
                .filter(
                    type ->
                        !type.getPackageName().contains("internal")
                            && java.lang.reflect.Modifier.isPublic(type.reflect().getModifiers()))
                .flatMap(
                    type ->
                        Stream.concat(
                            Stream.of(type.reflect().getMethods()),
                            Stream.of(type.reflect().getConstructors())))
                .map(member -> member.toGenericString()))
        .hasSizeGreaterThan(100)
        .noneMatch(
            signature ->
                signature.contains("org.descrambler.internal")
                    || signature.matches(".*org\\.descrambler\\.\\w+\\.internal.*"));
  }
}
