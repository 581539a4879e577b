<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <!-- No parent: importing this BOM must pin Descrambler's own artifacts and nothing else. -->
  <groupId>org.descrambler</groupId>
  <artifactId>descrambler-bom</artifactId>
  <version>0.1.0</version>
  <packaging>pom</packaging>
  <description>One version for all Descrambler libraries.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>descrambler-spi</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>descrambler-data</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>descrambler-core</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>descrambler-report</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>descrambler-spark</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>backend-openblas</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>adapter-onnx</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>adapter-dl4j</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>adapter-keras-h5</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.descrambler</groupId>
        <artifactId>descrambler-core</artifactId>
        <version>${project.version}</version>
        <type>test-jar</type>
      </dependency>
    </dependencies>
  </dependencyManagement>
</project>
