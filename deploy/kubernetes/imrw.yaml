# A leader and a warm standby. Before applying, set the image and Kafka's address, and create the token:
#   kubectl create secret generic imrw --from-literal=token="$(openssl rand -hex 24)"
apiVersion: v1
kind: ConfigMap
metadata:
  name: imrw
data:
  # Changes to Campaigns take effect without a restart.
  imrw.json: |
    {
      "Kafka": { "BootstrapServers": "kafka:9092" },
      "Campaigns": { "default": { "K": 50, "MinImprovement": 0.01 } }
    }
---
apiVersion: v1
kind: Service
metadata:
  name: imrw
spec:
  clusterIP: None
  selector:
    app: imrw
  ports:
    - name: http
      port: 8080
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: imrw
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app: imrw
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: imrw
spec:
  serviceName: imrw
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app: imrw
  template:
    metadata:
      labels:
        app: imrw
    spec:
      terminationGracePeriodSeconds: 15
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        fsGroup: 1654
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app: imrw
      containers:
        - name: imrw
          image: imrw:0.3.0
          args: ["run", "--json-logs", "--config", "/etc/imrw/imrw.json"]
          env:
            - name: Worker__StateDir
              value: /var/lib/imrw
            - name: Http__Urls
              value: http://*:8080
            - name: Http__Token
              valueFrom:
                secretKeyRef:
                  name: imrw
                  key: token
            - name: DOTNET_EnableDiagnostics
              value: "0"
          ports:
            - name: http
              containerPort: 8080
          resources:
            requests:
              cpu: "2"
              memory: 2Gi
            limits:
              memory: 2Gi
          # The server answers from the start, so a long restore or catch-up only delays readiness.
          livenessProbe:
            httpGet:
              path: /health/live
              port: http
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet:
              path: /health/ready
              port: http
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: ["ALL"]
          volumeMounts:
            - name: state
              mountPath: /var/lib/imrw
            - name: config
              mountPath: /etc/imrw
      volumes:
        - name: config
          configMap:
            name: imrw
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: ["ReadWriteOnce"]
        resources:
          requests:
            storage: 5Gi
