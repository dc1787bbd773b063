#!/usr/bin/env node
import '@undertone/cli/main';
