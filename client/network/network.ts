export { Network, type NetworkOptions, type RegistryLocation } from "../network";
