@echo off
rem Starts Descrambler. DESCRAMBLE_JAVA_OPTS adds JVM options, and DESCRAMBLE_CLASSPATH plug-ins.
setlocal
set "JAVA=java"
if defined JAVA_HOME set "JAVA=%JAVA_HOME%\bin\java"
set "JARS=%~dp0..\lib\*"
if defined DESCRAMBLE_CLASSPATH set "JARS=%JARS%;%DESCRAMBLE_CLASSPATH%"
"%JAVA%" -XX:MaxRAMPercentage=70 -XX:+UseSerialGC --enable-native-access=ALL-UNNAMED -Dsun.misc.unsafe.memory.access=allow %DESCRAMBLE_JAVA_OPTS% -cp "%JARS%" org.descrambler.cli.Main %*
exit /b %ERRORLEVEL%
