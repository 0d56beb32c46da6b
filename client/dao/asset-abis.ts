// The calls of ERC-20, ERC-721 and ERC-1155 that a proposal is built from, or is read as.
import { Interface } from "ethers";

export const TRANSFER_721 = "safeTransferFrom(address,address,uint256)";
export const TRANSFER_1155 = "safeTransferFrom(address,address,uint256,uint256,bytes)";

export const assetAbi = new Interface([
  "function transfer(address,uint256)",
  "function transferFrom(address,address,uint256)",
  "function approve(address,uint256)",
  "function increaseAllowance(address,uint256)",
  "function setApprovalForAll(address,bool)",
  ...[TRANSFER_721, TRANSFER_1155].map((signature) => `function ${signature}`),
  "event Transfer(address indexed from, address indexed to, uint256 amount)",
  // ERC-6093
  "error ERC20InsufficientBalance(address,uint256,uint256)",
  "error ERC20InsufficientAllowance(address,uint256,uint256)",
  "error ERC20InvalidReceiver(address)",
  "error ERC721NonexistentToken(uint256)",
  "error ERC721IncorrectOwner(address,uint256,address)",
  "error ERC721InsufficientApproval(address,uint256)",
  "error ERC721InvalidReceiver(address)",
  "error ERC1155InsufficientBalance(address,uint256,uint256,uint256)",
  "error ERC1155InvalidReceiver(address)",
]);
