<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.descrambler</groupId>
    <artifactId>descrambler-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>descrambler-report</artifactId>
  <description>Figures and the HTML report.</description>

  <properties>
    <module.name>org.descrambler.report</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.descrambler</groupId>
      <artifactId>descrambler-core</artifactId>
    </dependency>
    <!-- Inlined into the page; its bundle needs none of its modules. -->
    <dependency>
      <groupId>org.dhatim</groupId>
      <artifactId>fastexcel</artifactId>
      <version>0.20.2</version>
    </dependency>
    <dependency>
      <groupId>org.webjars.npm</groupId>
      <artifactId>d3</artifactId>
      <version>7.9.0</version>
      <scope>runtime</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.descrambler</groupId>
      <artifactId>descrambler-core</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.descrambler</groupId>
      <artifactId>backend-openblas</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
