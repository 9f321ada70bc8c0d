# Two images, built from the project's root: `neo4j` with the procedures, and `sidecar`.

FROM maven:3.9-eclipse-temurin-17 AS procedures
COPY plugin/procedures /procedures
RUN mvn --batch-mode --quiet --file /procedures/pom.xml package

FROM neo4j:5.26-community AS neo4j
COPY --from=procedures /procedures/target/qmotif.jar /var/lib/neo4j/plugins/
COPY docker/guard.sh /startup/
ENTRYPOINT ["tini", "-g", "--", "sh", "/startup/guard.sh", "/startup/docker-entrypoint.sh"]
CMD ["neo4j"]

FROM python:3.11-slim AS sidecar
# LightGBM, which `learn` uses, needs OpenMP.
RUN apt-get update && apt-get install -y --no-install-recommends libgomp1 && rm -rf /var/lib/apt/lists/*
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE docker/install.sh ./
COPY cypher cypher
COPY migrations migrations
COPY plugin plugin
COPY quantum_core quantum_core
RUN sh install.sh /opt/qmotif
RUN useradd --create-home --uid 10001 qmotif && install -d -o qmotif /opt/kernels
USER 10001
WORKDIR /home/qmotif
ENV PATH=/opt/qmotif/bin:$PATH HOME=/home/qmotif
# For any processor, since the image may be built on one and run on another.
ENV NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/opt/kernels
RUN qmotif compile
HEALTHCHECK --interval=10s --start-period=60s \
  CMD ["python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:9464/health')"]
ENTRYPOINT ["qmotif"]
CMD ["serve", "--metrics-port", "9464"]
