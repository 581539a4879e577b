<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>zip</id>
  <formats><format>zip</format></formats>
  <baseDirectory>descrambler-${project.version}</baseDirectory>
  <fileSets>
    <fileSet>
      <directory>${project.build.directory}/app</directory>
      <outputDirectory>.</outputDirectory>
      <excludes><exclude>classes.*</exclude></excludes>
    </fileSet>
  </fileSets>
</assembly>
