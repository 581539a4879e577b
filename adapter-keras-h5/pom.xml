<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.descrambler</groupId>
    <artifactId>descrambler-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>adapter-keras-h5</artifactId>
  <description>Reads, propagates and writes Keras .h5 and .keras files, without Python.</description>

  <properties>
    <module.name>org.descrambler.keras</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.descrambler</groupId>
      <artifactId>descrambler-core</artifactId>
    </dependency>
    <!-- Layers are translated to ONNX, and run on ONNX Runtime. -->
    <dependency>
      <groupId>org.descrambler</groupId>
      <artifactId>adapter-onnx</artifactId>
    </dependency>
    <dependency>
      <groupId>io.jhdf</groupId>
      <artifactId>jhdf</artifactId>
      <version>0.13.0</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>${slf4j.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.descrambler</groupId>
      <artifactId>descrambler-core</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <!-- The test-jar lets other modules' tests write models in this format. -->
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <goals><goal>test-jar</goal></goals>
            <configuration>
              <skip>false</skip>
              <archive>
                <manifestEntries>
                  <Automatic-Module-Name>${module.name}.fixtures</Automatic-Module-Name>
                </manifestEntries>
              </archive>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
