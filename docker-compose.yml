# A whole stack on one machine: docker compose up --build
# Dashboard http://127.0.0.1:8080, Grafana http://127.0.0.1:3000, Prometheus http://127.0.0.1:9090, Kafka 127.0.0.1:9092.
# With three more workers, as a cluster of its own on the same input (dashboard http://127.0.0.1:8081):
#   docker compose --profile cluster up --build
services:
  kafka:
    image: apache/kafka:4.1.0
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports:
      - 127.0.0.1:9092:9092
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: ["CMD", "/opt/kafka/bin/kafka-topics.sh", "--bootstrap-server", "kafka:19092", "--list"]
      interval: 10s
      timeout: 20s
      retries: 12

  topics:
    image: apache/kafka:4.1.0
    entrypoint: ["sh", "/create-topics.sh", "kafka:19092"]
    volumes:
      - ./deploy/kafka/create-topics.sh:/create-topics.sh:ro
    depends_on:
      kafka:
        condition: service_healthy

  worker:
    build: &imrw
      context: .
      dockerfile: deploy/Dockerfile
    command: ["run", "--json-logs"]
    environment:
      Kafka__BootstrapServers: kafka:19092
      Worker__StateDir: /var/lib/imrw
      Worker__SnapshotInterval: 30s
      Http__Urls: http://0.0.0.0:8080
      # The port is published on loopback only, and just these names are answered. Anywhere else, set Http__Tokens.
      Http__AllowAnonymous: "true"
      Http__AllowAnonymousWrites: "true"
      Http__AllowedHosts: worker
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - state:/var/lib/imrw
    stop_grace_period: 15s
    restart: on-failure
    depends_on: &topics
      topics:
        condition: service_completed_successfully

  redis:
    image: redis:7.4
    profiles: ["cluster"]
    command: ["redis-server", "--save", ""]

  member-1:
    build: *imrw
    profiles: ["cluster"]
    command: &member ["run", "--json-logs", "--group", "imrw-cluster", "--seeds-topic", "imrw.cluster.seeds", "--cluster", "redis:6379"]
    environment:
      Kafka__BootstrapServers: kafka:19092
      Cluster__Address: member-1:11111
      # Only this stack is on its network. Anywhere else, give the workers certificates.
      Cluster__AllowPlaintext: "true"
      Http__Urls: http://0.0.0.0:8080
      Http__AllowAnonymous: "true"
    ports:
      - 127.0.0.1:8081:8080
    stop_grace_period: 15s
    restart: on-failure
    depends_on: *topics

  member-2:
    build: *imrw
    profiles: ["cluster"]
    command: *member
    environment:
      Kafka__BootstrapServers: kafka:19092
      Cluster__Address: member-2:11111
      Cluster__AllowPlaintext: "true"
      Http__Urls: http://0.0.0.0:8080
      Http__AllowAnonymous: "true"
    stop_grace_period: 15s
    restart: on-failure
    depends_on: *topics

  member-3:
    build: *imrw
    profiles: ["cluster"]
    command: *member
    environment:
      Kafka__BootstrapServers: kafka:19092
      Cluster__Address: member-3:11111
      Cluster__AllowPlaintext: "true"
      Http__Urls: http://0.0.0.0:8080
      Http__AllowAnonymous: "true"
    stop_grace_period: 15s
    restart: on-failure
    depends_on: *topics

  feeder:
    build: *imrw
    command: ["feed", "--demo", "--rate", "200"]
    environment:
      Kafka__BootstrapServers: kafka:19092
    depends_on: *topics

  prometheus:
    image: prom/prometheus:v3.5.0
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /var/lib/grafana/dashboards/imrw.json
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./deploy/grafana/datasources.yml:/etc/grafana/provisioning/datasources/imrw.yml:ro
      - ./deploy/grafana/dashboards.yml:/etc/grafana/provisioning/dashboards/imrw.yml:ro
      - ./deploy/grafana/imrw.json:/var/lib/grafana/dashboards/imrw.json:ro
    depends_on:
      - prometheus

volumes:
  kafka:
  state:
