// A node's systemd unit.
export interface UnitSettings {
  /** The program and its arguments, with absolute paths. */
  command: string[];
  user: string;
  /** The one folder that the node may write in. */
  folder: string;
  /** The operator's key, which the node never needs. */
  hidden: string;
  port: number;
}

/** systemd reads C's escapes inside quotes, and takes `%` for the start of a specifier. */
function quoted(text: string): string {
  return JSON.stringify(text).replaceAll("%", "%%");
}

export function unitOf({ command, user, folder, hidden, port }: UnitSettings): string {
  const capability = port < 1024 ? "CAP_NET_BIND_SERVICE" : "";
  return `[Unit]
Description=League of Identity node
Wants=network-online.target
After=network-online.target time-sync.target

[Service]
User=${user}
ExecStart=${command
    .map(quoted)
    .join(" ")
    .replaceAll("$", () => "$$")}
Restart=always
RestartSec=10
# On SIGTERM, requests under way get 15 seconds.
TimeoutStopSec=30
UMask=0077
# A core dump would hold the share.
LimitCORE=0
NoNewPrivileges=true
ProtectSystem=strict
ProtectHome=read-only
ReadWritePaths=${quoted(folder)}
InaccessiblePaths=${quoted(`-${hidden}`)}
PrivateTmp=true
PrivateDevices=true
CapabilityBoundingSet=${capability}
AmbientCapabilities=${capability}

[Install]
WantedBy=multi-user.target
`;
}
