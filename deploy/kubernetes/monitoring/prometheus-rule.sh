#!/bin/sh
# Prints the rules as a PrometheusRule. Kustomize cannot wrap a plain file, and a copy would drift.
set -eu
cat <<'END'
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: pickwindow
spec:
END
sed 's/^./  &/' "$(dirname "$0")/../../prometheus/rules.yml"
