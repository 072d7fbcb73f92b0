# Reports the totals in Redis while the workers are scaled to zero, so that the dashboard has no gaps
# and the alerts can tell an idle service from one whose workers do not start.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: pickwindow-metrics
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: pickwindow
      app.kubernetes.io/component: metrics
  template:
    metadata:
      labels:
        app.kubernetes.io/name: pickwindow
        app.kubernetes.io/component: metrics
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: metrics
          image: pickwindow
          # Past the image's entry point: it needs no kernel, and so no writable folder.
          command: [pickwindow, metrics]
          envFrom:
            - configMapRef:
                name: pickwindow
          env:
            - name: PICKWINDOW_REDIS_URL
              value: redis://$(REDIS_ADDRESS)/0
            - name: PICKWINDOW_REDIS_PASSWORD
              valueFrom:
                secretKeyRef:
                  name: pickwindow-redis
                  key: password
          ports:
            - name: metrics
              containerPort: 9464
          # The limit leaves room for running status and dead-letters here with kubectl exec.
          resources:
            requests:
              cpu: 20m
              memory: 128Mi
            limits:
              memory: 512Mi
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            initialDelaySeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            timeoutSeconds: 5
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
