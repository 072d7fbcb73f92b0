# The dashboard as a ConfigMap, with the label that the Grafana chart's sidecar looks for. The sidecar
# searches only its own namespace, unless the chart's sidecar.dashboards.searchNamespace names this one.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: pickwindow-dashboard
    files: [dashboards/pickwindow.json]
    options:
      disableNameSuffixHash: true
      labels:
        grafana_dashboard: "1"
