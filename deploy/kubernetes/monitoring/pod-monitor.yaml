# One monitor for the workers and the metrics pod, so that they share a job, as the rules expect.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: pickwindow
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: pickwindow
  podMetricsEndpoints:
    - port: metrics
      interval: 15s
