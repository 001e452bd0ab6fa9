# One image for master, scheduler and workers. Untried. From the root of the repository:
#
#   docker build -f deploy/Dockerfile -t fleetopt .
#   docker run --rm -u "$(id -u)" -v "$PWD:/runs" fleetopt fleetopt run --resume bridge.yaml
FROM python:3.12-slim

COPY pyproject.toml README.md /source/
COPY deploy/build_hook.py /source/deploy/
COPY configs /source/configs
COPY fleetopt /source/fleetopt
RUN pip install --no-cache-dir "/source[s3]" && rm -r /source \
    && useradd --create-home --uid 1000 fleetopt && install -d -o fleetopt /runs

ENV OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
USER 1000
WORKDIR /runs
CMD ["fleetopt", "--help"]
