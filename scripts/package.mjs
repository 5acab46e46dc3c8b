import { installAndBuild, packageExtension } from './setup/project.mjs';

installAndBuild();
packageExtension();
