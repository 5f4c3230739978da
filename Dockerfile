# docker build -t market-continuum . && docker run --rm -p 8080:5006 market-continuum
# Any Debian-like base with Python 3.11 to 3.15 and its venv module will do.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
RUN python3 -m venv /opt/venv
COPY requirements.txt deploy/slim.sh /source/
# No dependency outside the pinned list can come in, and `pip check` below proves that none lacks.
RUN /opt/venv/bin/pip install --no-compile --no-deps --only-binary :all: \
        --requirement /source/requirements.txt \
    && sh /source/slim.sh /opt/venv
COPY . /source
RUN /opt/venv/bin/pip install --no-compile --no-deps /source \
    && /opt/venv/bin/pip check \
    && /opt/venv/bin/pip uninstall --yes pip setuptools \
    && install -m 755 /source/deploy/entrypoint.sh /source/deploy/health.py /opt/venv/bin/
# This also writes the bytecode of every module that the server imports, and of no other.
RUN export PATH="/opt/venv/bin:$PATH" NUMBA_CACHE_DIR=/opt/kernels \
    && entrypoint.sh python -I -c \
        "from dashboard.server import warming; warming.before_viewers(every_page=True)" \
    && chmod -R a+rX /opt/kernels /opt/venv

FROM ${BASE_IMAGE}
COPY --from=build /opt /opt
# A new volume takes its owner from this folder. Group 0 is for platforms that choose the user.
RUN install -d -o 10001 -g 0 -m 770 /data
VOLUME /data
ENV PATH=/opt/venv/bin:$PATH \
    HOME=/tmp \
    NUMBA_CACHE_DIR=/tmp/kernels \
    MARKET_CONTINUUM_ADDRESS=0.0.0.0 \
    MARKET_CONTINUUM_DATA=/data \
    MARKET_CONTINUUM_WARM=1
USER 10001:10001
WORKDIR /tmp
EXPOSE 5006
# The start period covers a processor for which the kernels must be compiled again.
HEALTHCHECK --interval=15s --timeout=10s --start-period=180s CMD ["health.py"]
ENTRYPOINT ["entrypoint.sh", "market-continuum"]
CMD ["serve"]
