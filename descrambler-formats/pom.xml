<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.descrambler</groupId>
    <artifactId>descrambler-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>descrambler-formats</artifactId>
  <description>Reads samples from Parquet and .xlsx files.</description>

  <properties>
    <module.name>org.descrambler.formats</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.descrambler</groupId>
      <artifactId>descrambler-data</artifactId>
    </dependency>
    <!-- Apache Parquet, with stand-ins for the Hadoop classes that it refers to. -->
    <dependency>
      <groupId>blue.strategic.parquet</groupId>
      <artifactId>parquet-floor</artifactId>
      <version>2.3</version>
    </dependency>
    <dependency>
      <groupId>org.dhatim</groupId>
      <artifactId>fastexcel</artifactId>
      <version>0.20.2</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>${slf4j.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
