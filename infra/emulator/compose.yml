# Microsoft's Event Hubs emulator in place of the local hub. Read its licence terms, then:
#   ACCEPT_EULA=Y docker compose -f docker-compose.yml -f infra/emulator/compose.yml up
x-on-emulator: &on-emulator
  environment:
    # The emulator's key really is the text SAS_KEY_VALUE.
    EVENTHUB_CONNECTION_STRING: Endpoint=sb://emulator;SharedAccessKeyName=RootManageSharedAccessKey;SharedAccessKey=SAS_KEY_VALUE;UseDevelopmentEmulator=true;
    EVENTHUB_NAME: posts
    EVENTHUB_CONSUMER_GROUP: $$Default
  depends_on:
    emulator: { condition: service_started }

services:
  api: *on-emulator
  producer: *on-emulator
  consumer: *on-emulator

  hub:
    profiles: !override [local-hub]

  emulator:
    image: mcr.microsoft.com/azure-messaging/eventhubs-emulator:2.2.1
    restart: unless-stopped
    environment:
      ACCEPT_EULA: ${ACCEPT_EULA:?Set ACCEPT_EULA=Y if you accept the licence terms of the emulator}
      BLOB_SERVER: azurite
      METADATA_SERVER: azurite
    volumes: ['./infra/emulator/config.json:/Eventhubs_Emulator/ConfigFiles/Config.json:ro']
    depends_on: [azurite]

  azurite:
    image: mcr.microsoft.com/azure-storage/azurite
    restart: unless-stopped
