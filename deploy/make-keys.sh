#!/usr/bin/env bash
# Makes the certificate and key that compose.yaml and kubernetes/ share, in a new private folder.
set -euo pipefail
folder=${1:-keys}
umask 077
mkdir "$folder"
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 730 \
    -subj /CN=fleetopt -keyout "$folder/key.pem" -out "$folder/certificate.pem"
