apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: pickwindow-worker
spec:
  scaleTargetRef:
    name: pickwindow-worker
  minReplicaCount: 0
  maxReplicaCount: 10
  pollingInterval: 5
  # Longer than the usual gap between windows, so that a working site never waits for a cold start.
  cooldownPeriod: 1200
  advanced:
    # Left alone, KEDA would take the largest trigger, not the sum.
    scalingModifiers:
      formula: waiting + called + unfinished
      metricType: AverageValue
      # Windows for each replica: PICKWINDOW_CONCURRENCY.
      target: "2"
    horizontalPodAutoscalerConfig:
      behavior:
        # A pod that is removed may be in the middle of a solve, so go down slowly.
        scaleDown:
          stabilizationWindowSeconds: 600
          policies:
            - { type: Pods, value: 1, periodSeconds: 60 }
  triggers:
    # Snapshots that no worker has taken in. With no consumer group, KEDA reads the stream's length.
    - name: waiting
      type: redis-streams
      metadata:
        addressFromEnv: REDIS_ADDRESS
        stream: pickwindow:snapshots
        streamLength: "2"
      authenticationRef:
        name: pickwindow-redis
    # The same for snapshots that are sent by calling the Celery task.
    - name: called
      type: redis
      metadata:
        addressFromEnv: REDIS_ADDRESS
        listName: pickwindow:celery
        listLength: "2"
      authenticationRef:
        name: pickwindow-redis
    # Windows that are taken in, and waiting or running. The list scaler counts a sorted set too.
    - name: unfinished
      type: redis
      metadata:
        addressFromEnv: REDIS_ADDRESS
        listName: pickwindow:unfinished
        listLength: "2"
      authenticationRef:
        name: pickwindow-redis
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: pickwindow-redis
spec:
  secretTargetRef:
    - parameter: password
      name: pickwindow-redis
      key: password
