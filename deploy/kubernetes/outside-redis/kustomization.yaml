# The base on a Redis of your own, with TLS and a user. The secret pickwindow-redis has username and password.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: pickwindow
resources:
  - ../base

configMapGenerator:
  - name: pickwindow
    behavior: merge
    literals:
      - REDIS_ADDRESS=redis.example.com:6380

patches:
  - target: { name: pickwindow-redis, kind: Service|StatefulSet }
    patch: |
      $patch: delete
      kind: any
      metadata: { name: any }
  - target: { kind: Deployment }
    patch: |
      - op: replace
        path: /spec/template/spec/containers/0/env/0/value
        value: rediss://$(REDIS_USERNAME)@$(REDIS_ADDRESS)/0
      - op: add
        path: /spec/template/spec/containers/0/env/0
        value: { name: REDIS_USERNAME, valueFrom: { secretKeyRef: { name: pickwindow-redis, key: username } } }
  # KEDA does not read the URL. Without these it cannot count, and no worker ever starts.
  - target: { kind: ScaledObject }
    patch: |
      - { op: add, path: /spec/triggers/0/metadata/enableTLS, value: "true" }
      - { op: add, path: /spec/triggers/1/metadata/enableTLS, value: "true" }
      - { op: add, path: /spec/triggers/2/metadata/enableTLS, value: "true" }
  - target: { kind: TriggerAuthentication }
    patch: |
      - op: add
        path: /spec/secretTargetRef/-
        value: { parameter: username, name: pickwindow-redis, key: username }
