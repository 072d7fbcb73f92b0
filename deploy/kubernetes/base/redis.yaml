apiVersion: v1
kind: Service
metadata:
  name: pickwindow-redis
spec:
  selector:
    app.kubernetes.io/name: pickwindow-redis
  ports:
    - name: redis
      port: 6379
      targetPort: redis
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: pickwindow-redis
spec:
  serviceName: pickwindow-redis
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: pickwindow-redis
  template:
    metadata:
      labels:
        app.kubernetes.io/name: pickwindow-redis
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: redis
          image: redis:8.2.9-alpine
          args:
            - redis-server
            - --appendonly
            - "yes"
            - --appendfsync
            - always
            - --maxmemory-policy
            - noeviction
            - --maxmemory
            - 2gb
            - --requirepass
            - $(REDISCLI_AUTH)
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef:
                  name: pickwindow-redis
                  key: password
          ports:
            - name: redis
              containerPort: 6379
          # Twice maxmemory: rewriting the append-only file forks the server.
          resources:
            requests:
              cpu: 250m
              memory: 4Gi
            limits:
              memory: 4Gi
          # The port is open while a long file is still loading, so loading is not taken for a hang.
          livenessProbe:
            tcpSocket: { port: redis }
            initialDelaySeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            exec:
              command: [sh, -c, redis-cli ping | grep -qx PONG]
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: data
              mountPath: /data
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 10Gi
