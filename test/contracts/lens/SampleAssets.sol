// SPDX-License-Identifier: MIT
/* solhint-disable one-contract-per-file */
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";

contract SampleCoin is ERC20 {
    uint8 private immutable _decimals;

    constructor(string memory symbol_, uint8 decimals_, address holder, uint256 amount) ERC20("Sample", symbol_) {
        _decimals = decimals_;
        _mint(holder, amount);
    }

    function decimals() public view override returns (uint8) {
        return _decimals;
    }
}

contract SampleNft is ERC721 {
    constructor(address holder) ERC721("Sample", "ART") {
        _mint(holder, 7);
    }
}
