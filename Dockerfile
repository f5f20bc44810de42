FROM python:3.12-slim AS build
WORKDIR /source
COPY requirements-production.txt .
RUN python -m venv /opt/aldo && /opt/aldo/bin/pip install --no-cache-dir -r requirements-production.txt
COPY . .
RUN /opt/aldo/bin/pip install --no-cache-dir --no-deps .

FROM python:3.12-slim
COPY --from=build /opt/aldo /opt/aldo
# The chapter's map needs a font with accents, and rasterio needs expat.
RUN apt-get update && apt-get install -y --no-install-recommends fonts-dejavu-core libexpat1 && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --create-home aldo && install -d -o aldo -m 700 /data
ENV PATH=/opt/aldo/bin:$PATH ALDO_HOME=/data PYTHONUNBUFFERED=1
USER aldo
WORKDIR /data
EXPOSE 8000
CMD ["sh", "-c", "aldo setup && exec gunicorn -c python:aldo_web.gunicorn --bind 0.0.0.0:8000"]
