<project>
  <modelVersion>4.0.0</modelVersion>
  <dependencies>
</project>
