# The base, and what the Prometheus Operator and Grafana need. The rules come from prometheus-rule.sh.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: pickwindow
resources:
  - ../base
  - ../../grafana
  - pod-monitor.yaml
