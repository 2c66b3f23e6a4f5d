#!/usr/bin/env node
import "../dist/hosts/tools/cli/main.js";
