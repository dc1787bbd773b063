// The Azure resources that Undertone can use. docs/azure.md says how to deploy them.

@description('New subscriptions are refused in some regions. If so, try another.')
param location string = resourceGroup().location

@description('Part of host names, so unique across Azure.')
param name string = 'undertone-${uniqueString(resourceGroup().id)}'

@description('Fixed at creation. No more consumers than this can work at once.')
@minValue(1)
@maxValue(32)
param partitions int = 4

@description('Each takes 1,000 events or 1 MB a second, and is billed by the hour.')
param throughputUnits int = 1

@description('F0 is free. Give Undertone the same in AZURE_LANGUAGE_TIER, or it keeps to the limits of F0.')
@allowed(['F0', 'S'])
param languageTier string = 'F0'

resource namespace 'Microsoft.EventHub/namespaces@2024-01-01' = {
  name: name
  location: location
  // The Basic tier has no consumer group but $Default.
  sku: { name: 'Standard', tier: 'Standard', capacity: throughputUnits }
  properties: { minimumTlsVersion: '1.2' }
}

resource hub 'Microsoft.EventHub/namespaces/eventhubs@2024-01-01' = {
  parent: namespace
  name: 'posts'
  properties: { partitionCount: partitions, messageRetentionInDays: 1 }
}

resource consumerGroup 'Microsoft.EventHub/namespaces/eventhubs/consumergroups@2024-01-01' = {
  parent: hub
  name: 'undertone'
}

// `send` is for the API, the producer and other senders, `listen` for the consumer,
// and `send-listen` for a stack that shares one .env.
var policies = [
  { name: 'send', rights: ['Send'] }
  { name: 'listen', rights: ['Listen'] }
  { name: 'send-listen', rights: ['Send', 'Listen'] }
]

@batchSize(1)
resource policy 'Microsoft.EventHub/namespaces/eventhubs/authorizationRules@2024-01-01' = [
  for item in policies: {
    parent: hub
    name: item.name
    properties: { rights: item.rights }
  }
]

resource language 'Microsoft.CognitiveServices/accounts@2023-05-01' = {
  name: name
  location: location
  kind: 'TextAnalytics'
  sku: { name: languageTier }
  // Entra ID needs the resource's own subdomain.
  properties: { customSubDomainName: name, publicNetworkAccess: 'Enabled' }
}

// No key is an output, since outputs stay readable in the deployment history.
output name string = name
output languageEndpoint string = language.properties.endpoint
